"""Values under the Standard Nonforfeiture Law, and Fassel's (1958) extended term blend."""
