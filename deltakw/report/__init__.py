"""What people see: HTML pages and exports."""
