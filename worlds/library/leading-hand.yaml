description: For isora, a person brushes the arm, lifts it by the hand, and draws it forwards.
plane: vertical
start: [0.24, -0.4]
pushes:
  - {at: 0.5 s, duration: 1.5 s, force: [0, 1 N]}
  - {at: 3 s, duration: 4 s, rise: 1.8 s, force: [0, 3.4 N]}
  - {at: 7.5 s, duration: 4 s, rise: 1.8 s, force: [7 N, 2.5 N]}
