"""From input frames to levels: the pixel map, gamma, white balance, brightness, the current budget and dithering."""
