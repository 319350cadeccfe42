"""The back ends. They see circuits and integers, never names."""
