"""Adds counters to Java source, without moving a line or changing what it does. docs/recording.md has the method."""

from cfgprob.frontends.java.probes.constancy import Vocabulary
from cfgprob.frontends.java.probes.files import add_counters, find_obstacle, is_test

__all__ = ["Vocabulary", "add_counters", "find_obstacle", "is_test"]
