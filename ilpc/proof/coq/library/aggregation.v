(* The aggregation lemma of Jansen, Ohnesorge and Pirotton, "A Tight Double-Exponential Lower Bound
   for High-Multiplicity Bin Packing", in pieces that follow the shape of a row. *)

Definition total := fun parts => fold_left Z.add parts 0.

Lemma total_part parts i : Forall (Z.le 0) parts -> 0 <= nth i parts 0 <= total parts.
Proof.
  unfold total. rewrite fold_symmetric by lia. intros signs. revert i.
  induction signs as [| ? ? ? ? rest]; intros [| i]; cbn; try lia.
  - specialize (rest O). lia.
  - specialize (rest i). lia.
Qed.
Lemma total_sign parts : Forall (Z.le 0) parts -> 0 <= total parts.
Proof. intros signs. pose proof (total_part parts O signs). lia. Qed.
Lemma below_total parts i a : Forall (Z.le 0) parts -> a <= nth i parts 0 -> a <= total parts.
Proof. intros signs ?. pose proof (total_part parts i signs). lia. Qed.

Lemma when_sign P {p : Decide P} a : (P -> 0 <= a) -> 0 <= ite P 1 0 * a.
Proof. unfold ite. destruct p; intuition lia. Qed.
Lemma when_term P {p : Decide P} a : P -> a <= ite P 1 0 * a.
Proof. unfold ite. destruct p; intuition lia. Qed.
Lemma when_equal P {p : Decide P} a b : (P -> a = b) -> ite P 1 0 * a = ite P 1 0 * b.
Proof. unfold ite. destruct p; intuition lia. Qed.

(* A linear form whose coefficients add up to `weight` in size, on columns of at most `all`. *)
Definition within all weight a := Z.abs a <= weight * all.

Lemma within_zero all : within all 0 0.
Proof. unfold within. lia. Qed.
Lemma within_pair all x y : 0 <= x -> 0 <= y -> x + y <= all -> within all 1 (x + y).
Proof. unfold within. lia. Qed.
Lemma within_column all x y : 0 <= x -> 0 <= y -> x + y <= all -> within all 1 x.
Proof. unfold within. lia. Qed.
Lemma within_add {all u w a b} : within all u a -> within all w b -> within all (u + w) (a + b).
Proof. unfold within. lia. Qed.
Lemma within_negate {all w a} : within all w a -> within all w (- a).
Proof. unfold within. lia. Qed.
Lemma within_times {all w a} c size : - size <= c <= size -> within all w a -> within all (size * w) (c * a).
Proof.
  unfold within. intros. rewrite Z.abs_mul, <- Z.mul_assoc. apply Z.mul_le_mono_nonneg; lia.
Qed.
Lemma within_when all P {p : Decide P} w a :
  (P -> within all w a) -> within all (ite P 1 0 * w) (ite P 1 0 * a).
Proof. unfold within, ite. destruct p; intuition lia. Qed.
Lemma within_sum all low high w f : (forall k, low <= k <= high -> within all (w k) (f k)) ->
  within all (sum low high w) (sum low high f).
Proof.
  sum_induction low high; intros each; [apply within_zero | apply within_add; auto with zarith].
Qed.

(* The two sides differ only by digits in the places from `first` to below `last`, each at most
   (M - 1) * c in size. P says that all these digits are 0. *)
Definition digits M c first last left right (P : Prop) := 2 <= M -> 1 <= c -> 0 <= first ->
  first <= last /\ (P -> left = right) /\ (c = 1 -> left = right -> P) /\
  (M ^ first | left - right) /\ Z.abs (left - right) <= c * (M ^ last - M ^ first).

Lemma power_divides M i j : 0 <= i <= j -> (M ^ i | M ^ j).
Proof. intros. exists (M ^ (j - i)). rewrite power_sum by lia. f_equal. lia. Qed.

Lemma digits_none M c first last (P : Prop) : first <= last -> P -> digits M c first last 0 0 P.
Proof.
  intros ? ? ? ? ?. pose proof (power_order M first last).
  repeat split; auto; [apply Z.divide_0_r | nia].
Qed.

Lemma digits_both {M c first middle last a b P a' b' Q} :
  digits M c first middle a b P -> digits M c middle last a' b' Q ->
  digits M c first last (a + a') (b + b') (P /\ Q).
Proof.
  intros lower upper ? ? ?. destruct lower as (? & ? & low & ? & ?); auto.
  destruct upper as (? & ? & high & [q multiple] & ?); try lia.
  pose proof (power_positive M first). pose proof (power_positive M middle).
  split; [lia |]. split; [intuition lia |]. split; [| split; [| lia]].
  - intros -> ?. assert (q = 0) by nia. split; [apply low | apply high]; nia.
  - replace (a + a' - (b + b')) with (a - b + q * M ^ middle) by lia.
    apply Z.divide_add_r; auto. apply Z.divide_mul_r, power_divides. lia.
Qed.

Lemma digits_alike {M c first last a b P} a' b' (Q : Prop) :
  digits M c first last a b P -> a = a' -> b = b' -> (P <-> Q) -> digits M c first last a' b' Q.
Proof. unfold digits. intros ? <- <- ?. tauto. Qed.

Lemma digits_wider {M c from to a b P} first last :
  digits M c from to a b P -> first <= from -> to <= last -> digits M c first last a b P.
Proof.
  intros inner ? ?. apply (digits_alike (a := 0 + a + 0) (b := 0 + b + 0) (P := (True /\ P) /\ True));
    [| lia | lia | tauto].
  apply (digits_both (middle := to)); [apply (digits_both (middle := from)) |]; auto using digits_none.
Qed.

Lemma digits_one {M c} place a b first last : Z.abs (a - b) <= (M - 1) * c ->
  first <= place < last -> digits M c first last (M ^ place * a) (M ^ place * b) (a = b).
Proof.
  intros small ?. apply (digits_wider (from := place) (to := place + 1)); try lia.
  intros ? ? ?. pose proof (power_positive M place). rewrite <- Z.mul_sub_distr_l.
  split; [lia |]. split; [now intros -> |]. split; [nia |]. split; [apply Z.divide_factor_l |].
  rewrite Z.abs_mul, Z.pow_add_r, Z.pow_1_r, (Z.abs_eq (M ^ place)) by lia. nia.
Qed.

Lemma digits_each {M c} low high start f g (P : Z -> Prop) first last :
  (forall k, low <= k <= high -> digits M c (start k) (start (k + 1)) (f k) (g k) (P k)) ->
  first <= last -> (low <= high -> first <= start low /\ start (high + 1) <= last) ->
  digits M c first last (sum low high f) (sum low high g) (forall k, low <= k <= high -> P k).
Proof.
  intros each ? ends. destruct (Z_lt_dec high low).
  { rewrite !sum_empty by lia. apply digits_none; [| intros]; lia. }
  apply (digits_wider (from := start low) (to := start (high + 1))); try lia.
  apply (upward (low - 1) high (fun k => digits M c (start low) (start (k + 1))
    (sum low k f) (sum low k g) (forall j, low <= j <= k -> P j))); try lia.
  - rewrite !sum_empty, Z.sub_add by lia. intros _. apply digits_none; [| intros]; lia.
  - intros k ? before. apply (digits_alike _ _ _ (digits_both before (each (k + 1) ltac:(lia)))).
    1, 2: now rewrite (sum_step low (k + 1)), Z.add_simpl_r by lia.
    split; [intros [earlier ?] j ? | split]; auto with zarith.
    destruct (Z.eq_dec j (k + 1)) as [-> |]; auto with zarith.
Qed.

Lemma digits_when {M c} Q {q : Decide Q} a b (P : Prop) first last :
  (Q -> digits M c first last a b P) -> first <= last ->
  digits M c first last (ite Q 1 0 * a) (ite Q 1 0 * b) (Q -> P).
Proof.
  intros inner ?. unfold ite. destruct q as [holds |].
  - apply (digits_alike _ _ _ (inner holds)); [lia | lia | tauto].
  - apply digits_none; tauto.
Qed.

(* The base is large enough for coefficients of `weights` and right-hand sides of `rights` in all. *)
Definition is_a_base M Delta U uppers weights rights :=
  0 <= uppers <= U /\ 0 <= weights < Delta /\ 0 <= rights /\ Delta * U + Delta + U + rights < M.

Lemma small_digit {M Delta U uppers weights rights all w a} b size :
  is_a_base M Delta U uppers weights rights -> 0 <= all -> within all w a -> - size <= b <= size ->
  w <= weights \/ w = 1 -> size <= rights \/ size <= uppers ->
  Z.abs (a - b) <= (M - 1) * Z.max 1 (all - U).
Proof.
  unfold is_a_base, within. intros (? & ? & ? & ?) ? ? ? ? ?.
  assert (w * all <= Delta * all) by (apply Z.mul_le_mono_nonneg_r; lia).
  assert (0 <= Delta * U) by (apply Z.mul_nonneg_nonneg; lia).
  destruct (Z.max_spec 1 (all - U)) as [[? ->] | [? ->]].
  - assert (0 <= (M - 1 - Delta) * (all - U - 1)) by (apply Z.mul_nonneg_nonneg; lia). lia.
  - assert (Delta * all <= Delta * (U + 1)) by (apply Z.mul_le_mono_nonneg_l; lia). lia.
Qed.

(* The top digit keeps the sum of all columns from passing U, and then no digit carries. *)
Theorem aggregation {M Delta U uppers weights rights all place left right P} top :
  is_a_base M Delta U uppers weights rights -> top = all ->
  digits M (Z.max 1 (all - U)) 0 place left right P ->
  left + M ^ place * top = right + M ^ place * U <-> P /\ top = U.
Proof.
  intros (? & ? & ? & ?) -> lower. assert (0 <= Delta * U) by (apply Z.mul_nonneg_nonneg; lia).
  destruct lower as (? & ? & exact & _ & small); try lia.
  pose proof (power_positive M place). rewrite Z.pow_0_r in small.
  split; [intros row | intros [? ->]; intuition lia].
  assert (all = U) by (destruct (Z.max_spec 1 (all - U)) as [[? same] | [? same]]; rewrite same in small; nia).
  subst all. split; [apply exact |]; lia.
Qed.

Lemma same_row {a b c d} {P : Prop} : a - b = c - d -> (c = d <-> P) -> (a = b <-> P).
Proof. intros ? <-. lia. Qed.

(* From the stages to the whole. *)

Lemma by_values {point} {A B values : point -> Prop} {same_A same_B : point -> point -> Prop}
    (encode decode : point -> point) :
  (forall v, A v -> B (encode v) /\ same_A (decode (encode v)) v) ->
  (forall w, B w -> values (decode w) /\ A (decode w)) ->
  (forall w w', values (decode w) -> values (decode w') -> same_A (decode w) (decode w') -> same_B w w') ->
  (forall w w', same_B w w' -> same_A (decode w) (decode w')) ->
  one_to_one A B same_A same_B decode.
Proof.
  intros there back unique same. split; [apply back |]. split; [eauto |].
  intros w w' ? ?. split; [apply unique; now apply back | apply same].
Qed.

Lemma in_turn {point} {A B C : point -> Prop} {same_A same_B same_C : point -> point -> Prop}
    {first second} :
  (forall u v w, same_A u v -> same_A v w -> same_A u w) ->
  one_to_one A B same_A same_B first -> one_to_one B C same_B same_C second ->
  one_to_one A C same_A same_C (fun w => first (second w)).
Proof.
  intros chain (back & there & same) (back' & there' & same'). split; [auto |]. split.
  - intros v solves. destruct (there v solves) as (u & middle & ?), (there' u middle) as (w & ? & ?).
    exists w. split; [easy |]. apply (chain _ (first u)); [apply same |]; auto.
  - intros. rewrite same; auto.
Qed.

Lemma equivalent {point} {A B C : point -> Prop} {same_A same_B decode} :
  one_to_one A B same_A same_B decode -> (forall w, B w <-> C w) -> one_to_one A C same_A same_B decode.
Proof.
  intros (back & there & same) alike. split; [| split].
  - intros w. rewrite <- alike. apply back.
  - intros v solves. destruct (there v solves) as (w & ? & ?). exists w. now rewrite <- alike.
  - intros w w'. rewrite <- !alike. apply same.
Qed.

(* The order in which Coq unfolds names to compare two terms. It affects the time alone. *)
Strategy expand [total fold_left nth combination fold_right fst snd Z.sub].
Strategy 100 [sum product fold].
Strategy 200 [Z.add Z.mul Z.opp Z.pow Z.div Z.modulo Z.max Z.min Z.abs Z.log2 Z.log2_up Z.le Z.lt].
