"""Decides which files, settings and evidence an analysis uses. The result is a `Project`, which `engine` solves.

files           reads one Java file, on disk or in an archive
git             runs git, and asks it which files it tracks or ignores
patterns        matches paths as a .gitignore does
ignoring        tells what git ignores
builds/         finds the main sources of a Maven or Gradle build
discovery       finds the Java files under some paths
cache_folder    says where the cache is
configuration   finds and reads cfgprob.yaml
surroundings    looks at the files that are not analysed, to tell what in a profile is stale
project         puts files, evidence and settings together
starter         proposes a first cfgprob.yaml
whatif          adds the user's assumptions to a project
"""
