"""What a lesson's file is: its cells' roles, and how to read, recognise and repair a copy."""
