"""The methods, a folder each. Only `registry` names them, and none imports another."""
