"""The model, the passes that lower a spec to it stage by stage, and the file formats."""
