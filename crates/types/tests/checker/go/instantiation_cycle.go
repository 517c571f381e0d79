package main

func settles[T any]() { settles[T](); settles[[]int]() }

func outer[T any]() { inner[T]() }

func inner[U any]() {
	type wrapper struct{}
	outer[wrapper]() /* ERROR "instantiation cycle" */
}
