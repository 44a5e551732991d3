"""Reading domains and problems, with a located message for each mistake."""
