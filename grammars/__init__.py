"""The Lark grammar of the language, and a TextMate grammar for editors."""
