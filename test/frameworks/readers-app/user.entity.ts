export class User {
  id!: string;
  name!: string;
  roles!: string[];
}
