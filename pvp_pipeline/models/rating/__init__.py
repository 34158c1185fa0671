"""How strong each composition is, and how sure that is."""
