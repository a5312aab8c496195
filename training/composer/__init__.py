"""Composes songs at random, with labels that are known by construction.

They hold what the recorded sets lack: odd metres, dance music, songs over one riff, the blues.
"""
