"""Reading the inbox into typed, validated rows."""
