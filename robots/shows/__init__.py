"""Shows: formations one after another, each fitted to the cubes at hand and to the floor."""
