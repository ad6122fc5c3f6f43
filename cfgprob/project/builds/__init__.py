"""Finds a project's main sources by reading its build files. No build is ever run.

modules   what is known of one module, and the conventions that Maven and Gradle share
maven     reads pom.xml
scripts   splits a Gradle script into statements
gradle    reads settings.gradle and build.gradle, in Groovy or Kotlin
layout    finds the build around a folder, and the sources that count there; start here
"""
