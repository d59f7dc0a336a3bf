"""What each problem's round looks like on the diagram."""
