"""What the command says: progress, notices, tables, suggestions and the methods paragraph."""
