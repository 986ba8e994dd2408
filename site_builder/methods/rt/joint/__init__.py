"""`joint`: one R for a place from all its signals and its neighbours. See docs/signals.md."""

from site_builder.methods.rt.joint.estimate import JointEstimate, LeftOut, Stratum, joint_estimates

__all__ = ["JointEstimate", "LeftOut", "Stratum", "joint_estimates"]
