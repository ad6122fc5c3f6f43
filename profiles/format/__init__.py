"""What a profile holds, and its YAML form. Nothing here needs the Java sources that a profile is about.

model.py        the profile as plain values; start here
origin.py       where one probability came from
names.py        the spellings of a method's name
yaml_nodes.py   YAML text to values that know their line; the configuration file uses it too
reading.py      those values to a checked profile
writing.py      a profile to YAML text
saving.py       writes any file whole or not at all
adding.py       adds up two entries for one site
merging.py      adds up whole profiles
confidence.py   how far the true probability may be from the counted one
"""
