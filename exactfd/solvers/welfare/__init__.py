"""Maximum welfare by branch and bound, with a proof."""
