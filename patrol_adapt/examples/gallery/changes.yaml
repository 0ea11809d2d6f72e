# Timed changes for ../gallery.yaml. `at` counts seconds from the first plan.
version: 1
changes:
  - at: 60
    note: A loan arrives in the archive
    costs: {archive: 150}
  - at: 180
    note: Cleaners are at work between the shop and the paintings
    retime: {from: shop, to: paintings, time: 30}
  - at: 300
    note: The door to the jewels is locked on one side
    close: {from: paintings, to: jewels}
  - at: 600
    note: The door is unlocked again
    open: {from: paintings, to: jewels}
