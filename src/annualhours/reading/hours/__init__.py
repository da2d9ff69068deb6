"""This package reads tables of hours: timesheets, and plans to audit or stay close to."""
