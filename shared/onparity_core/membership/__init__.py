"""Members' logins: who they are, and what each may send and see, whichever way they connect."""
