declare module "virtual:course" {
  const lessons: import("./work/library").Lesson[];
  export default lessons;
}
