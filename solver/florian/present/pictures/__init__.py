"""Charts, fault trees and event trees as SVG, and models as DOT."""
