package main

func Example() {
	main()
	// Output:
	// t = 2: excess rate 54.484, queue 163.598
	// t = 8: excess rate -104.669, queue 0.000
}
