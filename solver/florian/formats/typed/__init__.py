"""Models as people type them: equations, outlines and indented lists."""
