"""Pictures, an animation and a report from the output of vring."""
