"""The model document: what each model in force is, and how well it has done."""
