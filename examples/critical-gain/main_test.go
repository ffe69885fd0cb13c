package main

func Example() {
	main()
	// Output:
	// beta = 0.5: stable; for all delays: yes
	// beta = 1.9: stable; for all delays: yes
	// beta = 2.1: unstable; for all delays: no
}
