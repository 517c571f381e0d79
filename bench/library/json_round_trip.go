// Encodes records to JSON, and decodes them into structs and into any.
package main

import (
	"encoding/json"
	"fmt"
)

type line struct {
	Item     string  `json:"item"`
	Quantity int     `json:"quantity"`
	Price    float64 `json:"price"`
}

type order struct {
	ID       int               `json:"id"`
	Customer string            `json:"customer"`
	Paid     bool              `json:"paid,omitempty"`
	Lines    []line            `json:"lines"`
	Labels   map[string]string `json:"labels"`
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func main() {
	var orders []order
	for id := range 1000 {
		o := order{ID: id, Customer: fmt.Sprintf("Zoë \"%d\"", id*7), Paid: id%3 == 0}
		o.Labels = map[string]string{"region": "north", "channel": fmt.Sprint("shop", id%9)}
		for n := range id % 6 {
			o.Lines = append(o.Lines, line{fmt.Sprint("item-", id+n), n + 1, float64(id) / 8})
		}
		orders = append(orders, o)
	}
	size, loose := 0, 0
	for range 120 {
		data, err := json.Marshal(orders)
		must(err)
		orders = nil
		must(json.Unmarshal(data, &orders))
		var values []any
		must(json.Unmarshal(data, &values))
		size, loose = size+len(data), loose+len(values)
	}
	fmt.Println(size, loose, orders[999].Lines)
}
