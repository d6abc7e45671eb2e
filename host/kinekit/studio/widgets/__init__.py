"""What the tabs are made of. Users' text only ever becomes an element's text or a prop's value."""
