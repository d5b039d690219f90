"""What every stage stands on: threads, memory, progress, warnings, buffers and the compiler."""
