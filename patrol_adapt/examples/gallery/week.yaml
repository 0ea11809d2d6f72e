# Changes to ../gallery.yaml that recur each week.
version: 1
timezone: Europe/Prague
changes:
  - note: The shop's till is empty, and one door to the jewels is locked
    days: weekdays
    from: "22:00"
    to: "06:00"
    costs: {shop: 0}
    close: {from: paintings, to: jewels}
  - note: Cleaners are at work
    days: [sat]
    from: "07:00"
    to: "09:30"
    retime: {from: shop, to: paintings, time: 30}
