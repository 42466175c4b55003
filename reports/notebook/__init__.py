"""How a notebook shows each result: `views` has the HTML, and `plots` the figures."""
