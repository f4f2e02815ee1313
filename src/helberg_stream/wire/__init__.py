"""The stored format, as docs/format.md specifies it: profile, media, packets, groups, descriptor."""
