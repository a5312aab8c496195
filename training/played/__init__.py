"""Makes clips that sound played by people, in many idioms, with beats known by construction.

A source (`accompaniment`, `band`, `transcriptions`, `classical`) gives a score in beats.
`performer` adds human timing, `singer` a voice, and `mixing` the sound of a record.
"""
