string kind
string[] names
float64[] numbers
