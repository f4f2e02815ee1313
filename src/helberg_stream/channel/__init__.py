"""Channels that lose, add and change symbols: making such damage, and planning for it."""
