//! Runs the `horopter` command as a user would, one module a topic.
