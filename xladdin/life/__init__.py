"""Table and interest: commutation columns, plans, premiums and reserves."""
