"""The best headways for any network whose riders choose their way. See docs/retiming.md."""
