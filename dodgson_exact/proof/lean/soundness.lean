/-!
## 3. A checker of certificates, and the proof that it is sound

This part is the same in every file.
-/

namespace Proof

open List (range replicate)

variable {α β : Type} {m c : Nat} {b : Ballot} {moves : Moves}

/-! ### Sums and least numbers -/

def sum (l : List α) (f : α → Int) : Int := (l.map f).sum

@[simp] theorem sum_nil (f : α → Int) : sum [] f = 0 := rfl

@[simp] theorem sum_cons (x : α) (l) (f : α → Int) : sum (x :: l) f = f x + sum l f := rfl

@[simp] theorem sum_zero (l : List α) : sum l (fun _ => 0) = 0 := by
  induction l <;> simp [*]

theorem sum_map (l : List α) (g : α → β) (f) : sum (l.map g) f = sum l fun x => f (g x) := by
  induction l <;> simp [*]

theorem sum_append (l l' : List α) (f) : sum (l ++ l') f = sum l f + sum l' f := by
  induction l <;> simp [*, Int.add_assoc]

theorem sum_add (l : List α) (f g : α → Int) : sum l (fun x => f x + g x) = sum l f + sum l g := by
  induction l <;> simp [*] <;> omega

theorem sum_mul (l : List α) (a : Int) (f : α → Int) : sum l (fun x => a * f x) = a * sum l f := by
  induction l <;> simp [*, Int.mul_add]

theorem sum_comm (l : List α) (l' : List β) (f : α → β → Int) :
    sum l (fun x => sum l' (f x)) = sum l' fun y => sum l (f · y) := by
  induction l <;> simp [*, sum_add]

theorem sum_le {l : List α} {f g : α → Int} (h : ∀ x ∈ l, f x ≤ g x) : sum l f ≤ sum l g := by
  induction l with
  | nil => simp
  | cons x l ih => exact Int.add_le_add (h x (by simp)) (ih fun y hy => h y (by simp [hy]))

theorem sum_nonneg {l : List α} {f : α → Int} (h : ∀ x ∈ l, 0 ≤ f x) : 0 ≤ sum l f := by
  simpa using sum_le h

theorem sum_filter (l : List α) (p : α → Bool) (f) :
    sum (l.filter p) f = sum l fun x => if p x then f x else 0 := by
  induction l with
  | nil => rfl
  | cons x l ih => by_cases h : p x <;> simp [h, ih]

theorem sum_count (l : List α) (p : α → Bool) :
    sum l (fun x => if p x then 1 else 0) = l.countP p := by
  induction l with
  | nil => rfl
  | cons x l ih => by_cases h : p x <;> simp [h, ih, Int.add_comm]

/-- Each item, as many times as its count says. The checker never makes this list. -/
def expand (l : List (Nat × α)) : List α := l.flatMap fun x => replicate x.1 x.2

theorem sum_expand (l : List (Nat × α)) (f) : sum (expand l) f = sum l fun x => x.1 * f x.2 := by
  have same (n : Nat) (x : α) : sum (replicate n x) f = n * f x := by
    induction n <;> simp [List.replicate_succ, Int.add_mul, Int.add_comm, *]
  induction l <;> simp_all [expand, sum_append]

def largest (l : List α) (f : α → Int) : Int := (l.map f).foldr max 0

theorem le_largest {l : List α} {x : α} (f) (h : x ∈ l) : f x ≤ largest l f := by
  induction h <;> simp_all [largest] <;> omega

theorem exists_least {p : Nat → Prop} {n : Nat} (h : p n) : ∃ k, p k ∧ ∀ j, p j → k ≤ j := by
  induction n using Nat.strongRecOn with
  | _ n ih =>
    by_cases smaller : ∃ j, p j ∧ j < n
    · obtain ⟨j, hj, less⟩ := smaller
      exact ih j less hj
    · exact ⟨n, h, fun j hj => Nat.le_of_not_lt fun less => smaller ⟨j, hj, less⟩⟩

/-! ### Raising `c` is enough

A lift is the set of rivals whom `c` passes on one ballot. Both kinds of moves come down to lifts.
-/

abbrev Lift := Nat → Bool

/-- `c` passes everyone up to the place `top`, and any of those who have that place. -/
def EndsAt (m c : Nat) (b : Ballot) (lift : Lift) (top : Nat) : Prop :=
  top ≤ b c ∧ ∀ d < m,
    (lift d → d ≠ c ∧ top ≤ b d ∧ b d ≤ b c) ∧ (d ≠ c → top < b d → b d ≤ b c → lift d)

def Legal (m c : Nat) (b : Ballot) (lift : Lift) : Prop := ∃ top, EndsAt m c b lift top

def size (m : Nat) (lift : Lift) : Nat := (range m).countP lift

/-- The margin that a lift gains over `d`: 1 from level, and 2 from below. -/
def gained (c : Nat) (b : Ballot) (lift : Lift) (d : Nat) : Int :=
  if lift d then 1 - vote b c d else 0

/-- On this ballot, each move is matched by a lift as cheap and as good, and each lift by a move. -/
structure LikeLifts (moves : Moves) (m c : Nat) (b : Ballot) : Prop where
  toLift {b' k} : moves m c b b' k → ∃ lift, Legal m c b lift ∧ size m lift ≤ k ∧
    ∀ d < m, vote b' c d ≤ vote b c d + gained c b lift d
  toMove {lift} : Legal m c b lift → ∃ b' k, moves m c b b' k ∧ k ≤ size m lift ∧
    ∀ d < m, vote b c d + gained c b lift d ≤ vote b' c d

theorem onlyCMoves_likeLifts : LikeLifts OnlyCMoves m c b where
  toLift := by
    intro b' k ⟨kept, cost⟩
    let lift : Lift := fun d => vote b c d < vote b' c d
    obtain ⟨top, attained, least⟩ :=
      exists_least (p := fun t => t = b c ∨ ∃ d < m, lift d ∧ b d = t) (.inl rfl)
    refine ⟨lift, ⟨top, least _ (.inl rfl), fun d hd => ⟨fun passed => ?_, ?_⟩⟩, ?_, ?_⟩
    · have := least _ (.inr ⟨d, hd, passed, rfl⟩)
      simp only [lift, vote] at passed
      grind
    · obtain rfl | ⟨x, hx, passed, rfl⟩ := attained
      · omega
      · have := kept x hx d hd
        simp only [lift, vote] at passed ⊢
        grind
    · exact cost ▸ List.countP_mono_left (by simp [lift]; omega)
    · intro d _
      simp only [gained, lift, vote]
      grind
  toMove := by
    intro lift ⟨top, _, ends⟩
    -- Those whom `c` passes, and those already behind, all move down past `c`.
    let b' : Ballot := fun d => if d ≠ c ∧ (lift d ∨ b c < b d) then b c + 1 + b d else b d
    have votes (d) (hd : d < m) : vote b' c d = vote b c d + gained c b lift d := by
      have := ends d hd
      simp only [b', gained, vote]
      grind
    refine ⟨b', _, ⟨fun x hx y hy => ?_, rfl⟩, List.countP_mono_left fun d hd => ?_, ?_⟩
    · have := ends x hx
      have := ends y hy
      simp only [b']
      grind
    · have := votes d (List.mem_range.mp hd)
      grind [gained]
    · exact fun d hd => Int.le_of_eq (votes d hd).symm

/-- A complete ballot without ties gives out each of the places 0, 1, …, m − 1 once. -/
def Strict (m : Nat) (b : Ballot) : Prop := ((range m).map b).Perm (range m)

theorem Strict.place_lt (strict : Strict m b) (hc : c < m) : b c < m :=
  List.mem_range.mp (strict.mem_iff.mp (List.mem_map_of_mem (List.mem_range.mpr hc)))

theorem Strict.no_tie (strict : Strict m b) {x y} (hx : x < m) (hy : y < m) (h : b x = b y) :
    x = y := by
  have distinct := List.pairwise_iff_getElem.mp (strict.nodup_iff.mpr List.nodup_range)
  simp at distinct
  have := distinct x y hx hy
  have := distinct y x hy hx
  omega

theorem Strict.size_between (strict : Strict m b) (low high : Nat) :
    size m (fun d => low ≤ b d ∧ b d < high) = min high m - low := by
  have places (n) : (range n).countP (fun r => low ≤ r ∧ r < high) = min high n - low := by
    induction n with
    | zero => simp
    | succ n ih => rw [List.range_succ, List.countP_append, ih, List.countP_singleton]; grind
  rw [← places, ← strict.countP_eq, List.countP_map]
  rfl

/-- Each swap shortens the way that `c` has to go past `d` by one place at most. -/
theorem swaps_needed {b' k} (swaps : AnySwaps m c b b' k) (d : Nat) :
    b c + b' d ≤ b d + b' c + k + (if b' c ≤ b' d then 1 else 0) := by
  induction swaps with
  | none => omega
  | more _ _ ih => simp only [swap]; grind

theorem swaps_no_tie {b' k d} (swaps : AnySwaps m c b b' k) (h : b' c = b' d) : b c = b d := by
  induction swaps with
  | none => exact h
  | more _ _ ih => simp only [swap] at h; grind

theorem raise_by (hc : b c < m) (k : Nat) (hk : k ≤ b c) : ∃ b', AnySwaps m c b b' k ∧ ∀ d,
    b' d = if b d = b c then b c - k else if b c - k ≤ b d ∧ b d < b c then b d + 1 else b d := by
  induction k with
  | zero => exact ⟨b, .none, by grind⟩
  | succ k ih =>
    obtain ⟨b', swaps, places⟩ := ih (by omega)
    refine ⟨swap (b c - (k + 1)) b', .more swaps (by omega), fun d => ?_⟩
    have := places d
    simp only [swap]
    grind

theorem anySwaps_likeLifts (strict : Strict m b) (hc : c < m) : LikeLifts AnySwaps m c b where
  toLift := by
    intro b' k swaps
    refine ⟨fun d => b c - k ≤ b d ∧ b d < b c, ⟨b c - k, by omega, fun d hd => ?_⟩, ?_, ?_⟩
    · have := strict.no_tie hd hc
      grind
    · rw [strict.size_between]
      omega
    · intro d hd
      have := swaps_needed swaps d
      have := swaps_no_tie (d := d) swaps
      have := strict.no_tie hd hc
      simp only [gained, vote]
      grind
  toMove := by
    intro lift legal
    have := strict.place_lt hc
    obtain ⟨top, _, ends⟩ := legal
    obtain ⟨high, attained, least⟩ :=
      exists_least (p := fun t => t = b c ∨ ∃ d < m, lift d ∧ b d = t) (.inl rfl)
    have := least _ (.inl rfl)
    have passes (d) (hd : d < m) : lift d ↔ high ≤ b d ∧ b d < b c := by
      have := ends d hd
      have := strict.no_tie hd hc
      have := fun passed => least _ (.inr ⟨d, hd, passed, rfl⟩)
      obtain rfl | ⟨x, hx, passed, rfl⟩ := attained
      · grind
      · have := ends x hx
        have := strict.no_tie hd hx
        grind
    obtain ⟨b', swaps, places⟩ := raise_by (strict.place_lt hc) (b c - high) (by omega)
    refine ⟨b', _, swaps, ?_, fun d hd => ?_⟩
    · have : size m lift = size m fun d => high ≤ b d ∧ b d < b c :=
        List.countP_congr fun d hd => by simpa using passes d (List.mem_range.mp hd)
      rw [this, strict.size_between]
      omega
    · have := passes d hd
      have := places c
      have := places d
      simp only [gained, vote]
      grind

/-! ### A score is the cost of the cheapest solution -/

/-- `row` is the position of the voter's ballot in the election, by which a certificate names it. -/
structure Voter where
  row : Nat
  ballot : Ballot

/-- Candidate `c` of `m` is to get the margin `wanted` over each rival. -/
structure Goal where
  m : Nat
  c : Nat
  wanted : Int
  rows : List (Nat × Voter)

abbrev Solution := List (Voter × Lift)

def cost (m : Nat) (s : Solution) : Int := sum s fun x => size m x.2

def gains (c : Nat) (s : Solution) (d : Nat) : Int := sum s fun x => gained c x.1.ballot x.2 d

/-- The margin that `c` lacks against `d`. -/
def Goal.gain (g : Goal) (d : Nat) : Int :=
  if d = g.c then 0 else max 0 (g.wanted - sum g.rows fun x => x.1 * vote x.2.ballot g.c d)

structure Solves (g : Goal) (s : Solution) : Prop where
  voters : s.map (·.1) = expand g.rows
  legal : ∀ x ∈ s, Legal g.m g.c x.1.ballot x.2
  enough : ∀ d < g.m, g.gain d ≤ gains g.c s d

theorem Solves.sum_voters {g s} (solves : Solves g s) (f : Voter → Int) :
    sum s (fun x => f x.1) = sum g.rows fun x => x.1 * f x.2 := by
  rw [← sum_expand, ← solves.voters, sum_map]

theorem gain_le_iff {g : Goal} {s d} : g.gain d ≤ gains g.c s d ↔
    (d ≠ g.c → g.wanted ≤ margin ((expand g.rows).map (·.ballot)) g.c d + gains g.c s d) := by
  have : 0 ≤ gains g.c s d := sum_nonneg fun x _ => by simp only [gained, vote]; omega
  have : margin ((expand g.rows).map (·.ballot)) g.c d = _ :=
    (sum_map _ _ (vote · g.c d)).trans (sum_expand g.rows _)
  simp only [Goal.gain]
  omega

theorem each_toLifts (voters : List Voter) (like : ∀ v ∈ voters, LikeLifts moves m c v.ballot)
    {changed k} (each : Each (moves m c) (voters.map (·.ballot)) changed k) :
    ∃ s : Solution, s.map (·.1) = voters ∧ (∀ x ∈ s, Legal m c x.1.ballot x.2) ∧ cost m s ≤ k ∧
      ∀ d < m, margin changed c d ≤ margin (voters.map (·.ballot)) c d + gains c s d := by
  induction voters generalizing changed k with
  | nil => cases each; exact ⟨[], by simp [cost, gains]⟩
  | cons v voters ih =>
    obtain _ | ⟨move, each⟩ := each
    obtain ⟨lift, legal, cheap, good⟩ := (like v (by simp)).toLift move
    obtain ⟨s, rfl, legals, cheaps, goods⟩ := ih (fun v hv => like v (by simp [hv])) each
    refine ⟨(v, lift) :: s, rfl, List.forall_mem_cons.mpr ⟨legal, legals⟩, ?_, fun d hd => ?_⟩
    · simp only [cost, sum_cons] at cheaps ⊢
      omega
    · have := Int.add_le_add (good d hd) (goods d hd)
      simp only [margin, gains, sum_cons, List.map_cons, List.sum_cons] at this ⊢
      omega

theorem lifts_toEach (s : Solution) (legal : ∀ x ∈ s, Legal m c x.1.ballot x.2)
    (like : ∀ x ∈ s, LikeLifts moves m c x.1.ballot) :
    ∃ changed k, Each (moves m c) ((s.map (·.1)).map (·.ballot)) changed k ∧ k ≤ cost m s ∧
      ∀ d < m, margin ((s.map (·.1)).map (·.ballot)) c d + gains c s d ≤ margin changed c d := by
  induction s with
  | nil => exact ⟨[], 0, .nil, by simp [cost, gains]⟩
  | cons x s ih =>
    rw [List.forall_mem_cons] at legal like
    obtain ⟨b', j, move, cheap, good⟩ := like.1.toMove legal.1
    obtain ⟨changed, k, each, cheaps, goods⟩ := ih legal.2 like.2
    refine ⟨b' :: changed, j + k, .cons move each, ?_, fun d hd => ?_⟩
    · simp only [cost, sum_cons] at cheaps ⊢
      omega
    · have := Int.add_le_add (good d hd) (goods d hd)
      simp only [margin, gains, sum_cons, List.map_cons, List.sum_cons] at this ⊢
      omega

/-- With a voter or more there is a solution: all of them put `c` first. -/
theorem exists_solution (g : Goal) (few : g.wanted ≤ (expand g.rows).length) : ∃ s, Solves g s := by
  let top (v : Voter) : Voter × Lift := (v, fun d => d ≠ g.c ∧ v.ballot d ≤ v.ballot g.c)
  refine ⟨(expand g.rows).map top, by simp [Function.comp_def, top], ?_, fun d _ => ?_⟩
  · exact List.forall_mem_map.mpr fun v _ => ⟨0, by omega, by simp +contextual [top]⟩
  · refine gain_le_iff.mpr fun rival => Int.le_trans few ?_
    induction expand g.rows with
    | nil => simp [margin, gains]
    | cons v l ih =>
      have : 1 ≤ vote v.ballot g.c d + gained g.c (top v).1.ballot (top v).2 d := by
        simp only [gained, vote, top]
        grind
      simp only [margin, gains, sum_cons, List.map_cons, List.sum_cons, List.length_cons] at ih ⊢
      omega

def rowsOf (e : Election) : List (Nat × Voter) :=
  e.ballots.zipIdx.map fun x => (x.1.1, ⟨x.2, fun d => x.1.2.getD d 0⟩)

def goalOf (rule : Rule) (e : Election) (c : Nat) : Goal :=
  ⟨e.names.length, c, rule.wanted, rowsOf e⟩

theorem voters_eq (e : Election) : (expand (rowsOf e)).map (·.ballot) = e.voters := by
  unfold rowsOf Election.voters expand
  generalize hstart : e.ballots.zipIdx = numbered
  rw [← List.zipIdx_map_fst 0 e.ballots, hstart]
  simp [List.flatMap_map, List.map_flatMap]

/-- The moves come down to lifts on every ballot of the election. -/
def Fits (moves : Moves) (e : Election) : Prop :=
  ∀ c < e.names.length, ∀ b ∈ e.voters, LikeLifts moves e.names.length c b

theorem score_is_cheapest {rule e} (fits : Fits moves e) (cast : 0 < e.voters.length)
    (hc : c < e.names.length) :
    (∃ s, Solves (goalOf rule e c) s ∧ cost e.names.length s ≤ score moves rule e c) ∧
    ∀ s, Solves (goalOf rule e c) s → score moves rule e c ≤ cost e.names.length s := by
  have like (v) (hv : v ∈ expand (rowsOf e)) : LikeLifts moves e.names.length c v.ballot :=
    fits c hc _ (voters_eq e ▸ List.mem_map_of_mem hv)
  have wins (s) (solves : Solves (goalOf rule e c) s) :
      ∃ k, CanWin moves rule e c k ∧ k ≤ cost e.names.length s := by
    have voters : s.map (·.1) = expand (rowsOf e) := solves.voters
    obtain ⟨changed, k, each, cheap, good⟩ :=
      lifts_toEach s solves.legal fun x hx => like _ (voters ▸ List.mem_map_of_mem hx)
    rw [voters] at each good
    refine ⟨k, ⟨changed, voters_eq e ▸ each, fun d hd rival => ?_⟩, cheap⟩
    exact Int.le_trans (gain_le_iff.mp (solves.enough d hd) rival) (good d hd)
  obtain ⟨s, solves⟩ := exists_solution (goalOf rule e c) (by
    rw [← voters_eq, List.length_map] at cast
    cases rule <;> simp only [goalOf, Rule.wanted] <;> omega)
  obtain ⟨k, possible, _⟩ := wins s solves
  obtain ⟨⟨changed, each, won⟩, least⟩ : CanWin moves rule e c (score moves rule e c) ∧
      ∀ j, CanWin moves rule e c j → score moves rule e c ≤ j :=
    Classical.epsilon_spec (exists_least possible)
  constructor
  · obtain ⟨s, voters, legal, cheap, good⟩ := each_toLifts _ like (voters_eq e ▸ each)
    refine ⟨s, ⟨voters, legal, fun d hd => gain_le_iff.mpr fun rival => ?_⟩, cheap⟩
    exact Int.le_trans (won d hd rival) (good d hd)
  · intro s solves
    obtain ⟨k, possible, cheap⟩ := wins s solves
    have := least k possible
    omega

theorem onlyCMoves_fits (e : Election) : Fits OnlyCMoves e := fun _ _ _ _ => onlyCMoves_likeLifts

theorem anySwaps_fits {e : Election} (strict : ∀ b ∈ e.voters, Strict e.names.length b) :
    Fits AnySwaps e := fun _ hc b hb => anySwaps_likeLifts (strict b hb) hc

/-- On complete ballots without ties, any swaps of neighbours do no better than moving `c` alone. -/
theorem raising_is_enough {rule e} (strict : ∀ b ∈ e.voters, Strict e.names.length b)
    (cast : 0 < e.voters.length) (hc : c < e.names.length) :
    score AnySwaps rule e c = score OnlyCMoves rule e c := by
  obtain ⟨⟨s, hs, _⟩, least⟩ := score_is_cheapest (rule := rule) (anySwaps_fits strict) cast hc
  obtain ⟨⟨t, ht, _⟩, least'⟩ := score_is_cheapest (rule := rule) (onlyCMoves_fits e) cast hc
  have := least t ht
  have := least' s hs
  omega

/-! ### The upper bound: replay the lifts

A certificate comes as tables of integers. Nothing is proved about how they are decoded, since
whatever comes of them is checked.
-/

abbrev Table := List (List Int)

def natAt (line : List Int) (index : Nat) : Nat := (line.getD index 0).toNat

/-- Each lift is a line `[row, voters, rivals passed…]`. -/
def byRow (rows : Nat) (lines : Table) : Array Table :=
  lines.foldl (fun sorted line => sorted.modify (natAt line 0) (line :: ·)) (.replicate rows [])

def liftsOf (lifts : Array Table) (v : Voter) : List (Nat × Lift) :=
  (lifts.getD v.row []).map fun line => (natAt line 1, fun d => (line.drop 2).contains (d : Int))

def used (lifts : List (Nat × Lift)) : Nat := (lifts.map (·.1)).sum

def isLegal (m c : Nat) (b : Ballot) (lift : Lift) : Bool :=
  let top := (((range m).filter lift).map b).foldr min (b c)
  top ≤ b c && (range m).all fun d =>
    if lift d then d ≠ c ∧ top ≤ b d ∧ b d ≤ b c else d = c ∨ b d ≤ top ∨ b c < b d

theorem isLegal_sound {lift} (h : isLegal m c b lift) : Legal m c b lift := by
  unfold isLegal at h
  generalize List.foldr min (b c) _ = top at h
  simp only [Bool.and_eq_true, List.all_eq_true, List.mem_range] at h
  exact ⟨top, by simpa using h.1, fun d hd => by have := h.2 d hd; grind⟩

def withVoter (v : Voter) (lifts : List (Nat × Lift)) : List (Nat × Voter × Lift) :=
  lifts.map fun lift => (lift.1, v, lift.2)

def checkUpper (g : Goal) (lifts : Array Table) (upper : Nat) : Bool :=
  let made := g.rows.flatMap fun x => withVoter x.2 (liftsOf lifts x.2)
  g.rows.all (fun x => used (liftsOf lifts x.2) ≤ x.1) &&
  made.all (fun x => isLegal g.m g.c x.2.1.ballot x.2.2) &&
  (range g.m).all (fun d => g.gain d ≤ sum made fun x => x.1 * gained g.c x.2.1.ballot x.2.2 d) &&
  sum made (fun x => x.1 * size g.m x.2.2) = upper

/-- Those of a ballot's voters who make no lift get one that passes nobody. -/
def everyVoter (lifts : Array Table) (x : Nat × Voter) : List (Nat × Voter × Lift) :=
  (x.1 - used (liftsOf lifts x.2), x.2, fun _ => false) :: withVoter x.2 (liftsOf lifts x.2)

theorem everyVoter_voters (lifts x) (h : used (liftsOf lifts x.2) ≤ x.1) :
    (expand (everyVoter lifts x)).map (·.1) = replicate x.1 x.2 := by
  have lifted (l) : (expand (withVoter x.2 l)).map (·.1) = replicate (used l) x.2 := by
    induction l <;> simp_all [expand, used, withVoter]
  have := lifted (liftsOf lifts x.2)
  simp_all [expand, everyVoter]

theorem sum_everyVoter (lifts rows) (f : Voter × Lift → Int) (h : ∀ v, f (v, fun _ => false) = 0) :
    sum (expand (List.flatMap (everyVoter lifts) rows)) f =
    sum (rows.flatMap fun x => withVoter x.2 (liftsOf lifts x.2)) fun x => x.1 * f x.2 := by
  rw [sum_expand]
  induction rows <;> simp [everyVoter, sum_append, *]

theorem checkUpper_sound {g lifts upper} (h : checkUpper g lifts upper) :
    ∃ s, Solves g s ∧ cost g.m s = upper := by
  simp only [checkUpper, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq] at h
  obtain ⟨⟨⟨few, legal⟩, enough⟩, costs⟩ := h
  refine ⟨expand (g.rows.flatMap (everyVoter lifts)), ⟨?_, fun x hx => ?_, fun d hd => ?_⟩, ?_⟩
  · generalize g.rows = rows at few
    induction rows with
    | nil => rfl
    | cons x rows ih =>
      rw [List.forall_mem_cons] at few
      have := everyVoter_voters lifts x few.1
      have rest := ih few.2
      simp only [expand] at this rest ⊢
      simp only [List.flatMap_cons, List.flatMap_append, List.map_append, this, rest]
  · obtain ⟨y, hy, copy⟩ := List.mem_flatMap.mp hx
    obtain ⟨row, hrow, hy⟩ := List.mem_flatMap.mp hy
    rw [List.eq_of_mem_replicate copy]
    obtain rfl | hy := List.mem_cons.mp hy
    · exact ⟨_, Nat.le_refl _, by simp +contextual⟩
    · exact isLegal_sound (legal y (List.mem_flatMap.mpr ⟨row, hrow, hy⟩))
  · rw [gains, sum_everyVoter _ _ _ (by simp [gained])]
    exact enough d (List.mem_range.mpr hd)
  · rw [cost, sum_everyVoter _ _ _ (by simp [size]), costs]

/-! ### The lower bound: Lagrange multipliers at the leaves of a branching tree -/

/-- A weighted count of a solution's passes. -/
def total (m : Nat) (s : Solution) (weight : Voter → Nat → Int) : Int :=
  sum s fun x => sum (range m) fun d => if x.2 d then weight x.1 d else 0

theorem total_add (s) (f g : Voter → Nat → Int) (a : Int) :
    total m s (fun v d => f v d + a * g v d) = total m s f + a * total m s g := by
  simp only [total, ← sum_mul, ← sum_add]
  congr; funext x; congr; funext d
  split <;> simp

theorem total_zero (s) : total m s (fun _ _ => 0) = 0 := by simp [total]

theorem total_one (s) : total m s (fun _ _ => 1) = cost m s := by
  simp only [total, cost, size, sum_count]

/-- The inequality `bound ≤ total weight`. -/
structure Constraint where
  weight : Voter → Nat → Int
  bound : Int

def Constraint.Holds (k : Constraint) (m : Nat) (s : Solution) : Prop :=
  k.bound ≤ total m s k.weight

def Goal.need (g : Goal) (d : Nat) : Int := (g.gain d + 1) / 2

def Goal.rest (g : Goal) (d : Nat) : Int :=
  let level := sum g.rows fun x => x.1 * if x.2.ballot d = x.2.ballot g.c then 1 else 0
  (max 0 (g.gain d - level) + 1) / 2

/-- The three rows of each rival `d`, multiplied by `p d`, `q d` and `r d`, and added up. -/
def Goal.rowsTimes (g : Goal) (p q r : Nat → Nat) : Constraint where
  weight v d := if v.ballot d < v.ballot g.c then 2 * p d + q d + r d else p d + q d
  bound := sum (range g.m) fun d => p d * g.gain d + q d * g.need d + r d * g.rest d

theorem rowsTimes_holds {g s} (solves : Solves g s) (p q r) : (g.rowsTimes p q r).Holds g.m s := by
  simp only [Constraint.Holds, total, Goal.rowsTimes]
  rw [sum_comm]
  refine sum_le fun d hd => ?_
  rw [List.mem_range] at hd
  let below (x : Voter × Lift) : Int := if x.2 d ∧ x.1.ballot d < x.1.ballot g.c then 1 else 0
  let level (x : Voter × Lift) : Int := if x.2 d ∧ ¬x.1.ballot d < x.1.ballot g.c then 1 else 0
  have : 0 ≤ sum s below := sum_nonneg (by grind)
  have : 0 ≤ sum s level := sum_nonneg (by grind)
  have first : g.gain d ≤ 2 * sum s below + sum s level := by
    rw [← sum_mul, ← sum_add]
    exact Int.le_trans (solves.enough d hd) (sum_le (by simp only [gained, vote]; grind))
  have : sum s level ≤
      sum g.rows fun x => x.1 * if x.2.ballot d = x.2.ballot g.c then 1 else 0 := by
    rw [← solves.sum_voters fun v => if v.ballot d = v.ballot g.c then 1 else 0]
    refine sum_le fun x hx => ?_
    obtain ⟨_, _, ends⟩ := solves.legal x hx
    have := ends d hd
    grind
  have second : g.need d ≤ sum s below + sum s level := by simp only [Goal.need]; omega
  have third : g.rest d ≤ sum s below := by simp only [Goal.rest]; omega
  have times {x y : Int} (n : Nat) (h : x ≤ y) :=
    Int.mul_le_mul_of_nonneg_left h (Int.natCast_nonneg n)
  refine Int.le_trans
    (Int.add_le_add (Int.add_le_add (times _ first) (times _ second)) (times _ third)) ?_
  simp only [← sum_mul, ← sum_add]
  refine sum_le fun x _ => ?_
  by_cases passed : x.2 d <;> by_cases above : x.1.ballot d < x.1.ballot g.c <;>
    simp [below, level, passed, above, -Nat.not_lt, Int.mul_comm]

/-- Add each of a path's conditions, times its multiplier. -/
def combine (k : Constraint) : List Constraint → List Nat → Constraint
  | _ :: path, 0 :: multipliers => combine k path multipliers
  | next :: path, (μ : Nat) :: multipliers =>
    combine ⟨fun v d => k.weight v d + μ * next.weight v d, k.bound + μ * next.bound⟩
      path multipliers
  | _, _ => k

theorem combine_holds {s k path multipliers} (holds : k.Holds m s)
    (all : ∀ next ∈ path, next.Holds m s) : (combine k path multipliers).Holds m s := by
  fun_induction combine k path multipliers with
  | case1 _ _ _ _ ih => exact ih holds (List.forall_mem_cons.mp all).2
  | case2 k next _ μ _ _ ih =>
    rw [List.forall_mem_cons] at all
    refine ih ?_ all.2
    simp only [Constraint.Holds, total_add]
    exact Int.add_le_add holds (Int.mul_le_mul_of_nonneg_left all.1 (Int.natCast_nonneg μ))
  | case3 => exact holds

/-- No lift on this ballot collects more of `value` than this. -/
def bestLift (m c : Nat) (b : Ballot) (value : Nat → Int) : Int :=
  let ahead := ((range m).filter fun d => d ≠ c ∧ b d ≤ b c).map fun d => (b d, value d)
  largest (range (b c + 1)) fun top =>
    sum ahead fun x => if top < x.1 then x.2 else if top = x.1 then max 0 x.2 else 0

theorem le_bestLift {lift} (legal : Legal m c b lift) (value : Nat → Int) :
    sum (range m) (fun d => if lift d then value d else 0) ≤ bestLift m c b value := by
  obtain ⟨top, high, ends⟩ := legal
  refine Int.le_trans ?_ (le_largest _ (List.mem_range.mpr (Nat.lt_succ_of_le high)))
  rw [sum_map, sum_filter]
  refine sum_le fun d hd => ?_
  have := ends d (List.mem_range.mp hd)
  grind

/-- Every solution that meets `k` costs at least this, divided by `scale`. -/
def Goal.dualBound (g : Goal) (k : Constraint) (scale : Nat) : Int :=
  k.bound - sum g.rows fun x => x.1 * bestLift g.m g.c x.2.ballot fun d => k.weight x.2 d - scale

theorem dualBound_le {g s k} (solves : Solves g s) (holds : k.Holds g.m s) (scale : Nat) :
    g.dualBound k scale ≤ scale * cost g.m s := by
  have best : total g.m s (fun v d => k.weight v d - scale) ≤ _ :=
    sum_le fun x hx => le_bestLift (solves.legal x hx) _
  rw [solves.sum_voters fun v => bestLift g.m g.c v.ballot fun d => k.weight v d - scale] at best
  have split := total_add (m := g.m) s (fun v d => k.weight v d - scale) (fun _ _ => 1) scale
  simp only [total_one, Int.mul_one, Int.sub_add_cancel] at split
  have : k.bound ≤ total g.m s fun v d => k.weight v d := holds
  simp only [Goal.dualBound]
  omega

/-- A leaf has the lines `[scale, μ…]` and `[rival, p, q, r]`. Of two for a rival the last counts. -/
def checkLeaf (g : Goal) (lower : Nat) (path : List Constraint) (head : List Int) (lines : Table) :
    Bool :=
  let lastFirst := lines.reverse
  let multiplier (column d : Nat) := natAt ((lastFirst.find? (natAt · 0 == d)).getD []) column
  let k := combine (g.rowsTimes (multiplier 1) (multiplier 2) (multiplier 3))
    path (head.tail.map Int.toNat)
  natAt head 0 * (lower - 1 : Int) < g.dualBound k (natAt head 0)

theorem checkLeaf_sound {g s lower path head lines} (solves : Solves g s)
    (all : ∀ k ∈ path, k.Holds g.m s) (h : checkLeaf g lower path head lines) :
    lower ≤ cost g.m s := by
  have less := Int.lt_of_lt_of_le (of_decide_eq_true h)
    (dualBound_le solves (combine_holds (rowsTimes_holds solves _ _ _) all) _)
  have := Int.lt_of_mul_lt_mul_left less (Int.natCast_nonneg _)
  omega

/-- A branch's terms are the lines `[rival, weight, 0, rows…]`. In place of the 0 and the rows,
1 stands for the ballots with the rival above `c`, and 2 for those with the rival level. -/
def termWeight (c : Nat) (terms : Table) (v : Voter) (d : Nat) : Int :=
  sum (terms.filter (natAt · 0 == d)) fun term =>
    let counted : Bool := match natAt term 2 with
      | 0 => (term.drop 3).contains (v.row : Int)
      | 1 => v.ballot d < v.ballot c
      | _ => v.ballot d = v.ballot c
    if counted then term.getD 1 0 else 0

/-- The nodes come in preorder. A branch begins with the line `[0, at_most]`, and a leaf with
`[1, scale, μ…]`. The second list has the path to each case that is still to be proved. -/
def checkTree (g : Goal) (lower : Nat) : List Table → List (List Constraint) → Bool
  | [], [] => true
  | ([0, limit] :: terms) :: nodes, path :: cases =>
    let atMost : Constraint := ⟨fun v d => -termWeight g.c terms v d, -limit⟩
    let more : Constraint := ⟨termWeight g.c terms, limit + 1⟩
    checkTree g lower nodes ((path ++ [atMost]) :: (path ++ [more]) :: cases)
  | ((1 :: head) :: lines) :: nodes, path :: cases =>
    checkLeaf g lower path head lines && checkTree g lower nodes cases
  | _, _ => false

theorem checkTree_sound {g s lower nodes cases} (solves : Solves g s)
    (h : checkTree g lower nodes cases) (met : ∃ path ∈ cases, ∀ k ∈ path, k.Holds g.m s) :
    lower ≤ cost g.m s := by
  fun_induction checkTree g lower nodes cases with
  | case1 => simp at met
  | case2 limit terms nodes path cases atMost more ih =>
    have either : atMost.Holds g.m s ∨ more.Holds g.m s := by
      have := total_add (m := g.m) s (fun _ _ => 0) (termWeight g.c terms) (-1)
      simp only [total_zero, Int.zero_add, Int.neg_mul, Int.one_mul] at this
      simp only [Constraint.Holds, atMost, more]
      omega
    refine ih h ?_
    simp only [List.mem_cons, exists_eq_or_imp, List.forall_mem_append] at met ⊢
    grind
  | case3 head lines nodes path cases ih =>
    simp only [List.mem_cons, exists_eq_or_imp, Bool.and_eq_true] at met h
    exact met.elim (fun all => checkLeaf_sound solves all h.1) (ih h.2)
  | case4 => contradiction

/-- Without a tree, the needs add up to the lower bound. A few rivals are often enough. -/
def checkNeeds (g : Goal) : List Nat → Int → Bool
  | [], lacking => lacking ≤ 0
  | d :: rivals, lacking => lacking ≤ 0 || checkNeeds g rivals (lacking - g.need d)

theorem checkNeeds_sound {g s lower} (solves : Solves g s) (h : checkNeeds g (range g.m) lower) :
    lower ≤ cost g.m s := by
  have needs : sum (range g.m) g.need ≤ cost g.m s := by
    simpa [Constraint.Holds, Goal.rowsTimes, total_one] using
      rowsTimes_holds solves (fun _ => 0) (fun _ => 1) (fun _ => 0)
  refine Int.le_trans ?_ needs
  generalize range g.m = rivals at h
  induction rivals generalizing lower with
  | nil => simpa [checkNeeds] using h
  | cons d rivals ih =>
    have : 0 ≤ sum (d :: rivals) g.need :=
      sum_nonneg fun d _ => by simp only [Goal.need, Goal.gain]; omega
    have := @ih (lower - g.need d)
    simp only [checkNeeds, sum_cons] at *
    grind

/-! ### The intervals and the winners -/

abbrev Interval := String × Nat × Option Nat

/-- For each candidate, the table of its lifts, and then a table for each node of its tree. -/
abbrev Evidence := List (List Table)

/-- Large evidence is given as text, with one separator for each level of its lists. -/
def readEvidence (text : String) : Evidence :=
  let parts (separator text : String) := if text.isEmpty then [] else text.splitOn separator
  (text.splitOn "|").map fun tables => (tables.splitOn ";").map fun table =>
    (parts "\n" table).map fun line => (parts " " line).map String.toInt!

def checkInterval (g : Goal) (claim : Interval) (tables : List Table) : Bool :=
  claim.2.2.all (checkUpper g (byRow g.rows.length (tables.headD []))) &&
  if tables.tail.isEmpty then checkNeeds g (range g.m) claim.2.1
  else checkTree g claim.2.1 tables.tail [[]]

def numVoters (e : Election) : Nat := (e.ballots.map (·.1)).sum

theorem numVoters_eq (e : Election) : e.voters.length = numVoters e := by
  simp [Election.voters, numVoters]

def checkScores (rule : Rule) (e : Election) (claims : List Interval) (evidence : Evidence) : Bool :=
  let g := goalOf rule e 0
  0 < numVoters e && claims.map (·.1) = e.names &&
  claims.zipIdx.all fun x => checkInterval { g with c := x.2 } x.1 (evidence.getD x.2 [])

theorem scores_sound {rule e claims} (evidence) (fits : Fits moves e)
    (h : checkScores rule e claims evidence) : ScoresWithin moves rule e claims := by
  simp only [checkScores, Bool.and_eq_true, decide_eq_true_eq, List.all_eq_true] at h
  obtain ⟨⟨cast, names⟩, all⟩ := h
  refine ⟨names, fun c name lower upper claimed => ?_⟩
  have hc : c < e.names.length := by
    rw [← names, List.length_map]
    exact (List.getElem?_eq_some_iff.mp claimed).1
  have checked : checkInterval (goalOf rule e c) (name, lower, upper) _ :=
    all (_, c) (List.mem_zipIdx_iff_getElem?.mpr claimed)
  obtain ⟨⟨s, solves, cheap⟩, least⟩ :=
    score_is_cheapest (rule := rule) fits (numVoters_eq e ▸ cast) hc
  simp only [checkInterval, Bool.and_eq_true] at checked
  obtain ⟨high, low⟩ := checked
  constructor
  · have : lower ≤ cost e.names.length s := by
      split at low
      · exact checkNeeds_sound solves low
      · exact checkTree_sound solves low (by simp)
    omega
  · rintro bound rfl
    obtain ⟨t, solves, costs⟩ := checkUpper_sound high
    have := least t solves
    simp only [goalOf] at costs
    omega

/-- The intervals decide for each candidate whether it wins, and those who do are `names`. -/
def checkWinners (claims : List Interval) (names : List String) : Bool :=
  let numbered := claims.zipIdx
  let wins (x : Interval × Nat) := numbered.all fun y => y.2 = x.2 || x.1.2.2.any (· ≤ y.1.2.1)
  let loses (x : Interval × Nat) := numbered.any fun y => y.1.2.2.any (· < x.1.2.1)
  numbered.all (fun x => wins x || loses x) && (numbered.filter wins).map (·.1.1) = names

theorem winners_sound {rule e claims names} (within : ScoresWithin moves rule e claims)
    (h : checkWinners claims names) : winners moves rule e = names := by
  simp only [checkWinners, Bool.and_eq_true, decide_eq_true_eq] at h
  obtain ⟨decided, rfl⟩ := h
  obtain ⟨same, within⟩ := within
  have bounds (x) (hx : x ∈ claims.zipIdx) :=
    within x.2 x.1.1 x.1.2.1 x.1.2.2 (List.mem_zipIdx_iff_getElem?.mp hx)
  simp only [winners, ← same, List.zipIdx_map, List.filter_map, List.map_map, List.length_map]
  refine congrArg (List.map _) (List.filter_congr fun x hx => Bool.eq_iff_iff.mpr ?_)
  have either := List.all_eq_true.mp decided x hx
  simp only [Function.comp, Prod.map, id, decide_eq_true_eq]
  constructor
  · intro least
    refine (Bool.or_eq_true _ _ ▸ either).resolve_right fun loses => ?_
    obtain ⟨y, hy, less⟩ := List.any_eq_true.mp loses
    obtain ⟨upper, isUpper, less⟩ := (Option.any_eq_true _ _).mp less
    have := least y.2 (by simpa using List.snd_lt_of_mem_zipIdx hy)
    have := (bounds x hx).1
    have := (bounds y hy).2 upper isUpper
    grind
  · intro wins d hd
    have hy : (claims[d], d) ∈ claims.zipIdx := List.mem_zipIdx_iff_getElem?.mpr (by simp)
    have ahead := List.all_eq_true.mp wins _ hy
    simp only [Bool.or_eq_true, decide_eq_true_eq, Option.any_eq_true] at ahead
    obtain rfl | ⟨upper, isUpper, _⟩ := ahead
    · omega
    · have := (bounds x hx).2 upper isUpper
      have := (bounds _ hy).1
      grind

def checkStrict (e : Election) : Bool :=
  let all := range e.names.length
  e.ballots.all fun x => (all.map fun d => x.2.getD d 0).isPerm all

theorem strict_sound {e} (h : checkStrict e) : Fits AnySwaps e := by
  refine anySwaps_fits fun b hb => ?_
  obtain ⟨x, hx, copy⟩ := List.mem_flatMap.mp hb
  exact List.eq_of_mem_replicate copy ▸ List.isPerm_iff.mp (List.all_eq_true.mp h x hx)

end Proof
