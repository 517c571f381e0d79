// Package tzdata has nothing to add: the zone database is always bundled.
package tzdata
