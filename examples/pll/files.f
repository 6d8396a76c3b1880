// The design's sources, as a simulator takes them. SB_PLL40_PAD and SB_IO are not among them.
rtl/top.v
rtl/chaser.v
