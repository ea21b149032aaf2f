"""The solver: from a mesh and a model's runs to solutions."""
