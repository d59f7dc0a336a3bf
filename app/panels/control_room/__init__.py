"""The control room's desk: orders, crews, switching sheets and devices."""
