"""Other tools' reports as evidence: OpenClover, Cobertura and JaCoCo. docs/importing.md says what each one tells."""
