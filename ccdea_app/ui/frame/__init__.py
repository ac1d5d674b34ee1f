"""What surrounds every page: navigation, the address, the heading and the save menu."""
