"""What a form adds to the answers: columns about the person, repeats, totals and seats."""
