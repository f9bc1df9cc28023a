"""What the stage plugins and the preset do: try several ways through, and keep the best."""
