"""Works out what a name in Java source means."""
