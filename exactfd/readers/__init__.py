"""From files to instances, solutions and claims."""
