"""`verify`: a solver's best answers, put to the simulator. It stands above both."""
